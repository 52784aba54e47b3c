; For one user, with no administrator. /S installs silently; /LANG=ru or /LANG=en chooses the language.
; Exit status 3: fscreen is at work, and nothing was changed. The lab folder lies elsewhere and is never touched.
Target amd64-unicode
!ifdef QUICK
  SetCompressor zlib
!else
  SetCompressor /SOLID lzma
!endif
RequestExecutionLevel user
ManifestDPIAware true
ManifestSupportedOS all
AllowSkipFiles off
Name "fscreen"
BrandingText "fscreen ${VERSION}"
OutFile "${SETUP}"

!include MUI2.nsh
!include FileFunc.nsh
!include WinVer.nsh

!define AT_WORK 3
!define REGISTERED "Software\Microsoft\Windows\CurrentVersion\Uninstall\fscreen"
!define RUNTIME "$INSTDIR\runtime"
!define LAUNCHER "-I -m fscreen.launcher"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEFINISHPAGE_BITMAP "${SIDE_PICTURE}"
!define MUI_LANGDLL_ALLLANGUAGES
!define MUI_LANGDLL_WINDOWTITLE "fscreen"
!define MUI_LANGDLL_INFO "Выберите язык. Choose a language."
!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "$(OpenNow)"
!define MUI_FINISHPAGE_RUN_FUNCTION OpenWorkbench
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(LabStays)"
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE Russian
!insertmacro MUI_RESERVEFILE_LANGDLL
ReserveFile /plugin System.dll
ReserveFile /plugin nsDialogs.dll

!macro Words NAME ENGLISH RUSSIAN
  LangString ${NAME} ${LANG_ENGLISH} "${ENGLISH}"
  LangString ${NAME} ${LANG_RUSSIAN} "${RUSSIAN}"
!macroend
!insertmacro Words Code "en" "ru"
!insertmacro Words About "Functional-state screening by heart rhythm" "Оценка функционального состояния по ритму сердца"
!insertmacro Words Welcome \
  "fscreen ${VERSION} will be installed for you alone. It needs neither the internet nor an administrator.$\n$\nAn earlier version is closed and replaced. The lab's people, screenings and norms are kept." \
  "fscreen ${VERSION} будет установлен только для вашей учётной записи. Интернет и права администратора не нужны.$\n$\nПрежняя версия будет закрыта и заменена. Обследуемые, обследования и нормы лаборатории сохранятся."
!insertmacro Words Finished \
  "The fscreen icon on the desktop and in the Start menu opens the workbench in your browser." \
  "Значок fscreen на рабочем столе и в меню «Пуск» открывает рабочее место в браузере."
!insertmacro Words OpenNow "Open the workbench" "Открыть рабочее место"
!insertmacro Words LabStays \
  "The program will be removed. The lab folder, with its people and screenings, and the backups stay on this computer." \
  "Программа будет удалена. Папка лаборатории с обследуемыми и обследованиями и резервные копии останутся на компьютере."
!insertmacro Words AtWork \
  "fscreen is at work: a sensor is connected, files are being processed, or a command is running.$\n$\nFinish that work, press Quit in the workbench, and then Retry here. Nothing has been changed." \
  "fscreen занят: подключён датчик, обрабатываются файлы или выполняется команда.$\n$\nЗавершите работу, нажмите «Выйти» на рабочем месте и повторите попытку. Пока ничего не изменено."
!insertmacro Words Stopping "Closing the workbench..." "Закрывается рабочее место..."
!insertmacro Words Copying "Copying files..." "Копируются файлы..."
!insertmacro Words NotCopied \
  "The files could not be put in place. Check the free space on the disk, restart the computer and run setup again." \
  "Не удалось записать файлы программы. Проверьте свободное место на диске, перезагрузите компьютер и повторите установку."
!insertmacro Words OldWindows "fscreen needs Windows 10 or later." "Для fscreen нужна Windows 10 или новее."
!insertmacro Words CommandLine "fscreen command line" "Командная строка fscreen"
!insertmacro Words Licences "Licences" "Лицензии"

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 ProductName "fscreen"
VIAddVersionKey /LANG=0 FileDescription "fscreen setup"
VIAddVersionKey /LANG=0 FileVersion "${VERSION}"
VIAddVersionKey /LANG=0 LegalCopyright ""

!macro Shared UN
  Function ${UN}Prepare
    ; Always this folder, whatever /D says, since folders inside it are removed whole.
    StrCpy $INSTDIR "$LOCALAPPDATA\Programs\fscreen"
    ReadRegStr $0 HKCU "${REGISTERED}" SetupLanguage
    ${If} $0 != ""
      StrCpy $LANGUAGE $0
    ${EndIf}
    System::Call 'kernel32::CreateMutex(p 0, i 0, t "fscreen-setup") p ?e'
    Pop $0
    ${If} $0 = 183 ; a double press has started setup twice
      SetErrorLevel ${AT_WORK}
      Quit
    ${EndIf}
  FunctionEnd

  ; Asks the installed version to end its workbenches. It kills nothing: any other use of its Python is waited for.
  Function ${UN}StopOrGiveUp
    DetailPrint "$(Stopping)"
    ${DoWhile} ${FileExists} "${RUNTIME}\pythonw.exe"
      StrCpy $0 0
      ExecWait '"${RUNTIME}\pythonw.exe" ${LAUNCHER} --stop' $0
      ${If} $0 <> ${AT_WORK}
        ${For} $1 1 120
          ClearErrors
          FileOpen $2 "${RUNTIME}\${PYTHON_DLL}" a ; refused while any process has it loaded
          ${IfNot} ${Errors}
            FileClose $2
            Return
          ${EndIf}
          Sleep 250
        ${Next}
      ${EndIf}
      ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(AtWork)" /SD IDCANCEL IDRETRY`
        RMDir /r "${RUNTIME}.new"
        SetErrorLevel ${AT_WORK}
        Quit
      ${EndIf}
    ${Loop}
  FunctionEnd

  Function ${UN}RemoveShortcuts
    Delete "$DESKTOP\fscreen.lnk"
    Delete "$SMPROGRAMS\fscreen\*.lnk"
    RMDir "$SMPROGRAMS\fscreen"
  FunctionEnd
!macroend
!insertmacro Shared ""
!insertmacro Shared "un."

!macro ChangePath ACTION
  ExecWait '"${RUNTIME}\pythonw.exe" -I "${RUNTIME}\user_path.py" ${ACTION} "${RUNTIME}\bin"'
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=500
!macroend

; A virus scanner holds new files for a while, and their folder cannot be renamed until it lets go.
!macro RenamePatiently FROM TO
  ${For} $1 1 60
    Rename "${FROM}" "${TO}"
    ${IfNot} ${FileExists} "${FROM}\*"
      ${Break}
    ${EndIf}
    Sleep 500
  ${Next}
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
    MessageBox MB_ICONSTOP "$(OldWindows)" /SD IDOK
    Abort
  ${EndIf}
  Call Prepare
  ${GetParameters} $0
  ${GetOptions} $0 "/LANG=" $0
  ${If} $0 == "ru"
    StrCpy $LANGUAGE ${LANG_RUSSIAN}
  ${ElseIf} $0 == "en"
    StrCpy $LANGUAGE ${LANG_ENGLISH}
  ${Else}
    !insertmacro MUI_LANGDLL_DISPLAY
  ${EndIf}
FunctionEnd

Function un.onInit
  Call un.Prepare
FunctionEnd

Function .onInstFailed
  SetOutPath "$PROFILE"
  RMDir /r "${RUNTIME}.new"
FunctionEnd

Function OpenWorkbench
  Exec '"${RUNTIME}\pythonw.exe" ${LAUNCHER} --lang $(Code)'
FunctionEnd

Section
  Call StopOrGiveUp
  ; Unpacked beside the old version and then exchanged with it, so that a full disk leaves the old one working.
  DetailPrint "$(Copying)"
  SetDetailsPrint none
  RMDir /r "${RUNTIME}.new"
  RMDir /r "${RUNTIME}.old"
  SetOutPath "${RUNTIME}.new"
  File /r "${BUNDLE}/*"
  SetOutPath "$PROFILE" ; also where the shortcuts start, so that no browser keeps our folder in use
  Call StopOrGiveUp ; the icon may have been pressed meanwhile
  !insertmacro RenamePatiently "${RUNTIME}" "${RUNTIME}.old"
  !insertmacro RenamePatiently "${RUNTIME}.new" "${RUNTIME}"
  ${If} ${FileExists} "${RUNTIME}.new\*"
    Rename "${RUNTIME}.old" "${RUNTIME}"
    MessageBox MB_ICONSTOP "$(NotCopied)" /SD IDOK
    Abort
  ${EndIf}
  RMDir /r "${RUNTIME}.old"

  !define INSTALLED_ICON "${RUNTIME}\Lib\site-packages\fscreen\launcher\fscreen.ico"
  !define WORKBENCH '"${RUNTIME}\pythonw.exe" "${LAUNCHER} --lang $(Code)" "${INSTALLED_ICON}" 0 SW_SHOWNORMAL "" "$(About)"'
  Call RemoveShortcuts
  CreateDirectory "$SMPROGRAMS\fscreen"
  CreateShortcut "$DESKTOP\fscreen.lnk" ${WORKBENCH}
  CreateShortcut "$SMPROGRAMS\fscreen\fscreen.lnk" ${WORKBENCH}
  CreateShortcut "$SMPROGRAMS\fscreen\$(CommandLine).lnk" "$SYSDIR\cmd.exe" \
    '/k set "PATH=${RUNTIME}\bin;%PATH%" & set "FSCREEN_LANG=$(Code)" & fscreen --help'
  CreateShortcut "$SMPROGRAMS\fscreen\$(Licences).lnk" "${RUNTIME}\LICENSES.txt"
  !insertmacro ChangePath add

  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr HKCU "${REGISTERED}" DisplayName "fscreen"
  WriteRegStr HKCU "${REGISTERED}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${REGISTERED}" DisplayIcon "${INSTALLED_ICON}"
  WriteRegStr HKCU "${REGISTERED}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${REGISTERED}" UninstallString '"$INSTDIR\uninstall.exe"'
  ; Without _?= (last, unquoted) it hands over to a copy of itself and ends with 0 at once. With it, its own file stays.
  WriteRegStr HKCU "${REGISTERED}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S _?=$INSTDIR'
  WriteRegStr HKCU "${REGISTERED}" SetupLanguage $LANGUAGE
  WriteRegDWORD HKCU "${REGISTERED}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${REGISTERED}" NoModify 1
  WriteRegDWORD HKCU "${REGISTERED}" NoRepair 1
  SetDetailsPrint both
SectionEnd

Section Uninstall
  SetOutPath "$PROFILE"
  Call un.StopOrGiveUp
  SetDetailsPrint none
  !insertmacro ChangePath remove
  Call un.RemoveShortcuts
  RMDir /r "${RUNTIME}"
  RMDir /r "${RUNTIME}.new"
  RMDir /r "${RUNTIME}.old"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  DeleteRegKey HKCU "${REGISTERED}"
  SetDetailsPrint both
SectionEnd
